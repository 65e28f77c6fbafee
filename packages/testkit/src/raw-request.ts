import http from 'node:http';

export interface RawRequest {
  method?: string;
  path: string;
  headers?: Record<string, string | undefined>;
  body?: string | Buffer;
  /** Sends the body with no Content-Length. */
  chunked?: boolean;
}

export interface RawAnswer {
  status: number;
  headers: http.IncomingHttpHeaders;
  text: string;
}

/** Sends the path and the bytes as they are, where a client would tidy or refuse them. A body is JSON by default. */
export function rawRequest(url: string, request: RawRequest): Promise<RawAnswer> {
  const { path, chunked, method = request.body === undefined ? 'GET' : 'POST' } = request;
  // With a string for a body, Node would write the headers in that string's encoding.
  const body = typeof request.body === 'string' ? Buffer.from(request.body) : request.body;
  const framing = chunked ? { 'transfer-encoding': 'chunked' } : { 'content-length': `${body?.length}` };
  const given: RawRequest['headers'] = {
    ...(body && { 'content-type': 'application/json', ...framing }),
    ...request.headers,
  };
  const headers = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  return new Promise((resolve, reject) => {
    http
      .request(url, { method, path, headers }, (response) => {
        let text = '';
        response.setEncoding('utf8').on('data', (chunk) => (text += chunk));
        response.on('end', () => resolve({ status: response.statusCode!, headers: response.headers, text }));
      })
      .on('error', reject)
      .end(body);
  });
}
