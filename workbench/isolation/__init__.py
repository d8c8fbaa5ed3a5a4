"""Runs code in processes that may hang or die without harm to the caller. Open `sandbox.py` first.

A *sandbox* is such a process. It runs a generator (`child.py`), and what that yields comes back through a
pipe (`channel.py`), along with the `messages.py` that steer the run. `limits.py` puts time and memory limits
on one step, from inside, and `imports.py` a time limit on importing a user's module.
"""
