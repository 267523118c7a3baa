"""The program of 1984: its dialogue, RC.DAT, and the FRI and FST files."""
