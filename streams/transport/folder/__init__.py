"""A folder in the place of Kafka and Redis: the topics in SQLite, and an embedded Redis that keeps its data there."""
