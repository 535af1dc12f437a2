// No test, and no process that a test starts, reports usage or probes for a cloud's metadata server.
Object.assign(process.env, {
  CHECKPOINT_DISABLE: '1',
  SCARF_ANALYTICS: 'false',
  AWS_EC2_METADATA_DISABLED: 'true',
  METADATA_SERVER_DETECTION: 'none',
});
