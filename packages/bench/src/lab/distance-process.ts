// Puts Postgres a few milliseconds away, and counts the round trips. Any message asks for that count.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';

const { databaseUrl, delayMs } = JSON.parse(process.argv[2] ?? '') as {
  databaseUrl: string;
  delayMs: number;
};
const url = new URL(databaseUrl);
const postgresPort = Number(url.port);
const onTheWay: { dueAt: number; arrive(): void }[] = [];
let roundTrips = 0;

/** Node's timers count whole milliseconds, and may fire early. So the clock decides. */
function passOn(): void {
  while (onTheWay[0] && onTheWay[0].dueAt <= performance.now()) onTheWay.shift()?.arrive();
  if (onTheWay[0]) setTimeout(passOn, Math.ceil(onTheWay[0].dueAt - performance.now()));
}

function later(arrive: () => void): void {
  if (onTheWay.push({ dueAt: performance.now() + delayMs, arrive }) === 1) setTimeout(passOn, delayMs);
}

const server = createServer({ noDelay: true }, (client) => {
  const postgres = connect({ port: postgresPort, host: '127.0.0.1', noDelay: true });
  let answered = true;
  client.on('data', (chunk) => {
    if (answered) roundTrips += 1;
    answered = false;
    postgres.write(chunk);
  });
  postgres.on('data', (chunk) =>
    later(() => {
      answered = true;
      client.write(chunk);
    }),
  );
  client.on('error', () => {}).on('close', () => postgres.destroy());
  postgres.on('error', () => {}).on('close', () => later(() => client.end()));
});
await once(server.listen(0, '127.0.0.1'), 'listening');
url.port = String((server.address() as AddressInfo).port);

process.on('message', () => process.send?.(roundTrips));
process.on('disconnect', () => process.exit());
process.send?.(url.href);
