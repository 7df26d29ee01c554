def finish(task):
    """The value of a task that needs no worker, because its simulator has every result at once."""
    try:
        while True:
            next(task)
    except StopIteration as end:
        return end.value
