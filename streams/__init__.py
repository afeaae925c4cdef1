"""All that moves data: Kafka, Redis, HTTP, files and the command line."""
