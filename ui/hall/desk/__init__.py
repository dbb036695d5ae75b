"""The pages behind the host's link."""
