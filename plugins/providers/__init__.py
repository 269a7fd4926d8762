"""Providers: where can the files be downloaded?"""
