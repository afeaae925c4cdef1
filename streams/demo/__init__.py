"""What does a trading day look like? A script for five funds, played through the real service."""
