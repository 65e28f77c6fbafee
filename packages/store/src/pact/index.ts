export * from './find-pacts.ts';
export * from './pacticipants.ts';
export * from './save-pact.ts';
export * from './triggered.ts';
export * from './verifications.ts';
export * from './versions.ts';
