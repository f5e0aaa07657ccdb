"""What a run leaves behind: result folders and files, each whole or not at all."""
