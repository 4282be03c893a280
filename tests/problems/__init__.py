"""The sweep's families of problems.

A family is a function from a seeded `random.Random` to a script. The script solves to the tolerance
`tol`, and prints the true error (or a lower bound on it), the estimated error and the method.
"""
