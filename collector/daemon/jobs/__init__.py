"""The jobs that the scheduler runs. They meet only in the store."""
