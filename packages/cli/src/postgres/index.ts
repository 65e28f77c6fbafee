export { accountFor } from './account.ts';
export { type Binaries, binariesFor, describeBinaries } from './binaries.ts';
export { connectionUrl, createCluster } from './create.ts';
export { freePort, isFree } from './free-port.ts';
export { signalIfAlive } from './pid-file.ts';
export { runCluster, type RunningCluster } from './run.ts';
export { stopWithThisProcess } from './watchdog.ts';
export { cacheFor } from './trial.ts';
