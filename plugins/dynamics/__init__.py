"""Dynamics: how do period effects move on?"""
