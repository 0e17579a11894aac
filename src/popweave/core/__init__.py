"""The types that stages share. Nothing here imports another part of popweave."""
