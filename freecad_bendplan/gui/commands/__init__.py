"""The commands of a job, from opening a part to the files for the shop."""
