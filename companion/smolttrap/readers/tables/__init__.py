"""Tables as people save them: CSV, TSV and xlsx, in any usual encoding and spelling."""
