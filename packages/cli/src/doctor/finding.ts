export interface Finding {
  check: string;
  status: 'ok' | 'warn' | 'fail';
  detail: string;
}

export const finding = (check: string, status: Finding['status'], detail: string): Finding => ({
  check,
  status,
  detail,
});
