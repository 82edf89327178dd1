"""The whole job without a document: settings, unfolding, planning, files and batches."""
