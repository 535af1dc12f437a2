export * from './compile';
export * from './documents';
export * from './project';
export * from './text';
