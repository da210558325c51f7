/* The host's own header, which the adapter includes first. */
static char inserted[64];
