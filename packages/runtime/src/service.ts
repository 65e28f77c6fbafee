export interface Service {
  url: string;
  stop(): Promise<void>;
}

export type OnStop = (close: () => unknown) => void;

/** Starts a service whose parts stop in the reverse of the order that they started in, also if a later one fails to. */
export async function startService(start: (onStop: OnStop) => Promise<string>): Promise<Service> {
  const closers: (() => unknown)[] = [];
  async function stop(): Promise<void> {
    for (const close of closers.splice(0).reverse()) await close();
  }
  try {
    return { url: await start((close) => void closers.push(close)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
