// Follows deploy/Dockerfile without a container engine. A folder stands for each stage's /app,
// and this machine's Node for the base image.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { copyCheckout, shell } from './checkout.ts';

export interface Image {
  folder: string;
  env: Record<string, string>;
  user?: string;
  entrypoint: string[];
  command: string[];
}

const linesOf = (path: string) => readFileSync(path, 'utf8').match(/^[^#\s].*/gm)!;

/** The checkout, less what .dockerignore leaves out. That file is a list of exceptions to `*`. */
async function makeContext(folder: string): Promise<void> {
  await copyCheckout(folder);
  const patterns = linesOf(join(folder, '.dockerignore'));
  for (const name of readdirSync(folder)) {
    if (!patterns.includes(`!${name}`)) rmSync(join(folder, name), { recursive: true });
  }
}

function copy(from: string, to: string, paths: string[]): void {
  const target = join(to, paths.at(-1)!);
  for (const path of paths.slice(0, -1)) {
    const source = join(from, path.replace(/^\/app\//, ''));
    const intoFolder = statSync(source).isFile() && paths.at(-1)!.endsWith('/');
    const options = { recursive: true, verbatimSymlinks: true };
    cpSync(source, intoFolder ? join(target, basename(path)) : target, options);
  }
}

export async function buildImage(dockerfile: string, scratch: string): Promise<Image> {
  const context = join(scratch, 'context');
  await makeContext(context);
  let image!: Image;

  for (const line of linesOf(dockerfile)) {
    const [instruction, ...words] = line.split(' ');
    const rest = words.join(' ');
    const stage = /^--from=(\w+)/.exec(rest)?.[1];
    if (instruction === 'FROM') {
      image = { folder: join(scratch, words[2] ?? 'image'), env: {}, entrypoint: [], command: [] };
      mkdirSync(image.folder);
    } else if (instruction === 'COPY' && stage) copy(join(scratch, stage), image.folder, words.slice(1));
    else if (instruction === 'COPY') copy(context, image.folder, words);
    else if (instruction === 'RUN') await shell(image.folder, rest);
    else if (instruction === 'ENV')
      Object.assign(image.env, Object.fromEntries(words.map((w) => w.split('='))));
    else if (instruction === 'USER') image.user = rest;
    else if (instruction === 'ENTRYPOINT') image.entrypoint = JSON.parse(rest);
    else if (instruction === 'CMD') image.command = JSON.parse(rest);
    else if (instruction !== 'EXPOSE' && line !== 'WORKDIR /app') throw new Error(`Cannot follow: ${line}`);
  }

  // The last stage must stand alone.
  for (const name of readdirSync(scratch)) {
    if (name !== 'image') rmSync(join(scratch, name), { recursive: true });
  }
  return image;
}
