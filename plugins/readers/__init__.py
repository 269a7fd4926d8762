"""Readers: what does this file hold?"""
