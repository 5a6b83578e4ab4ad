"""What the pattern and the rank of a system say: its parts, blocks and inputs."""
