import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';

export interface Child<Greeting = string> {
  process: ChildProcess;
  /** The first message that it sent: a URL, if it serves one. */
  greeting: Greeting;
  stop(): Promise<void>;
}

/** Its next message. Rejects if it ends first, or after `timeoutMs`. */
export function nextMessage<Message>(child: ChildProcess, timeoutMs = 60_000): Promise<Message> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new Error(`Not everything arrived within ${timeoutMs / 1000} s`)),
      timeoutMs,
    );
    const ended = (): void => reject(new Error('A process of the benchmark ended early'));
    timer.unref();
    child.once('exit', ended).once('message', (message: Message) => {
      clearTimeout(timer);
      child.off('exit', ended);
      resolve(message);
    });
  });
}

export async function kill(child: ChildProcess, signal: NodeJS.Signals): Promise<void> {
  if (child.kill(signal)) await once(child, 'exit');
}

/** Runs a module of this package in its own process, which gets `options` as its one argument. */
export async function startChild<Greeting = string>(module: URL, options: object): Promise<Child<Greeting>> {
  const child = fork(module, [JSON.stringify(options)]);
  return { process: child, greeting: await nextMessage(child), stop: () => kill(child, 'SIGKILL') };
}
