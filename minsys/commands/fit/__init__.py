"""`minsys fit`: its request, its run, and its results in each form."""
