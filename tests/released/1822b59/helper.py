def backwards(n):
    return range(n)[::-1]
