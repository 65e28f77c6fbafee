import { advanceRun, deleteOldRuns } from '@hooklane/store';
import type { Context } from '../context.ts';
import type { Lanes } from '../lanes/run-lanes.ts';

/** One step of a replay or a cancel that is going on in the background. Says whether more may be left. */
export async function advanceRuns({ db, settings }: Context, { wake }: Lanes): Promise<boolean> {
  const lane = await advanceRun(db);
  if (lane) wake([lane]);
  else await deleteOldRuns(db, settings.retentionMs);
  return lane !== undefined;
}
