"""A scripted trading day for five funds, and what it takes to play it through the real service."""
