"""Results, instances and studies as files."""
