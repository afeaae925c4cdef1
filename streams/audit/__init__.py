"""Does the journal give the alerts that were recorded?"""
