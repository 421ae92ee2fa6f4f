"""Case logs as hospitals save them: CSV, TSV and workbooks."""
