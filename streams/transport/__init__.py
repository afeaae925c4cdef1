"""How do we reach Kafka, Redis and a running service?"""
