// With the planner's settings in session.ts, this makes the benchmark's `snapshot` over a fifth faster.

/**
 * Left to `auto`, Postgres goes back to planning a prepared statement on every run once its tables have grown,
 * which takes longer than running it. Other statements need plans that know their arguments.
 */
export type Planning = 'auto' | 'force_generic_plan';

/** A plan that was made while a table was nearly empty reads all of it, so none is kept for long. */
const PLAN_LIFE_MS = 2000;

/** Gives the statements that make a session ready to plan in this way, or as it does now. */
export type PlanFor = (planning: Planning | undefined, now: number) => string[];

/** Follows how one session plans. */
export function trackPlanning(): PlanFor {
  let current: Planning = 'auto';
  let plannedAt: number | undefined;
  return (planning = current, now) => {
    const statements = planning === current ? [] : [`SET plan_cache_mode = ${planning}`];
    current = planning;
    if (now - (plannedAt ??= now) < PLAN_LIFE_MS) return statements;
    plannedAt = now;
    return [...statements, 'DISCARD PLANS'];
  };
}
