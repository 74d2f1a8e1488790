"""Workbooks, routing services and other formats that are not ours."""
