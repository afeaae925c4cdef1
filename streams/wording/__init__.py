"""How are results put to people, in Chinese and in English?"""
