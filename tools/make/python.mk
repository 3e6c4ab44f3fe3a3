PYTHON_FILES := $(wildcard examples/*.py policies/internal/python/*.py)

.PHONY: lint-python

# Needs Debian's flake8 and mypy.
lint-python:
	flake8 $(PYTHON_FILES)
	mypy --strict --cache-dir /dev/null $(PYTHON_FILES)
