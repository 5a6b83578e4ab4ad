# Each target installs what it is missing. To choose a FreeCAD: make test FREECAD=1.0, 0.20 or a path.
PYTHON ?= python3
CHOICE = $(if $(FREECAD),--freecad "$(FREECAD)")
RUN = $(PYTHON) scripts/run.py $(CHOICE)

.PHONY: help demo test lint benchmarks translations python

help:
	@echo "make demo           solve and analyse the roller clutch in headless FreeCAD"
	@echo "make test           all tests: plain Python, FreeCADCmd, and the GUI under Xvfb"
	@echo "make lint           ruff and mypy"
	@echo "make benchmarks     every benchmark, or one with TOPIC=name"
	@echo "make translations   collect the GUI's text for the language LOCALE=de"

demo: python
	@$(RUN) scripts/demo.py build/demo

test: python
	@$(PYTHON) scripts/suites.py $(CHOICE) $(TEST_OPTIONS)

lint: python
	$(RUN) --plain -m ruff check .
	$(RUN) --plain -m ruff format --check .
	$(RUN) --plain -m mypy

benchmarks: python
	@$(PYTHON) benchmarks/run.py $(CHOICE) $(or $(TOPIC),all)

translations: python
	@$(PYTHON) scripts/strings.py $(LOCALE)

python:
	@sh scripts/need.sh "$(PYTHON)" python3
