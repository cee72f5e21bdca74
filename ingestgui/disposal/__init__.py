"""Writes the SQL script with which an agency deletes the archived rows. Nothing here connects to a database."""
