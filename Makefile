# `make help` lists the targets. They set up their own environment in $(VENV).

PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
GRAPHS ?= wiki-Vote facebook ca-GrQc email-Enron
SAMPLE = data/friends.tsv

ANALYSES = load neighbors degree triangles clustering pagerank components communities cliques \
	cores paths betweenness closeness eigenvector hits constraint embed mixing recommend project \
	profile impact cascade influencers seeds discussions distances defeaters replies

.PHONY: help demo demo-oldest test test-slow test-spark test-spark-oldest test-cluster test-cluster-slow test-hosts test-outages test-kerberos test-emr test-services test-finetune lint data bench clean $(ANALYSES) \
	cluster-up cluster-status cluster-down services-up services-down

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F'|' '{printf "  make %-19s%s\n", $$1, $$2}'
	@echo '  make ANALYSIS INPUT=file [OUTPUT=dir] [RUNNER=hadoop] [ARGS="--option ..."], for:'
	@echo '      $(ANALYSES)' | fold -s -w 96

$(VENV)/installed: setup.cfg
	@test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@

# Paths reach the shell through the environment, so that spaces and quotes in them stay text.
override INPUT := $(value INPUT)
override OUTPUT := $(value OUTPUT)
export INPUT OUTPUT RUNNER
$(ANALYSES): $(VENV)/installed
	@test -n "$$INPUT" || { echo 'usage: make $@ INPUT=file [OUTPUT=dir] [RUNNER=hadoop]' >&2; exit 2; }
	@$(BIN)/socialmr $@ "$$INPUT" $${OUTPUT:+-o "$$OUTPUT"} $${RUNNER:+-r "$$RUNNER"} $(ARGS)

demo: $(VENV)/installed ## Run the main analyses on the samples in data/
	@grep -v '^#' data/demo.txt | while read -r line; do \
		printf '\n$$ socialmr %s\n\n' "$$line"; $(BIN)/socialmr $$line || exit; done

demo-oldest: ## The same, with the oldest libraries that setup.cfg allows
	@mkdir -p build
	sed -n '/^install_requires/,/^$$/s/>=\([0-9]\)/==\1/p' setup.cfg > build/oldest.txt
	PIP_CONSTRAINT=build/oldest.txt $(MAKE) demo VENV=build/oldest

test: $(VENV)/installed-test ## Run the tests that need no Java
	$(BIN)/pytest -q -n auto --dist worksteal

test-slow: $(VENV)/installed-test ## Run the larger checks, and install on each Python that is here
	$(BIN)/pytest -q -n auto --dist worksteal -m 'slow and not (cluster or spark)'

test-spark: $(VENV)/installed-test $(VENV)/installed-spark ## Run every command on Spark, on this machine (SLOW=1 for more; needs Java)
	$(BIN)/pytest -q -n 2 --dist loadfile -m 'spark$(if $(SLOW),, and not slow)' tests/runners/spark

test-spark-oldest: $(VENV)/installed-test ## The same on pyspark 3.5, which EMR 7 has (needs Python 3.11 at most)
	test -d build/spark-3.5 || $(BIN)/pip install --quiet --target build/spark-3.5 'pyspark==3.5.*'
	PYTHONPATH=$(CURDIR)/build/spark-3.5 $(MAKE) test-spark

test-cluster: $(VENV)/installed-test $(VENV)/installed-spark ## Run analyses and faults on three YARN nodes
	$(MAKE) cluster-up NODES=3
	$(BIN)/pytest -q -n 3 --dist worksteal -m 'cluster and not (slow or alone or kerberos or hosts)' tests/cluster

test-cluster-slow: $(VENV)/installed-test $(VENV)/installed-spark ## Run the other analyses there
	$(MAKE) cluster-up NODES=3
	$(BIN)/pytest -q -n 3 --dist worksteal -m 'cluster and slow and not hosts' tests/cluster

test-hosts: $(VENV)/installed-test $(VENV)/installed-spark ## Run on three hosts that share nothing, and cut one off (root, Linux; SLOW=1 for more)
	$(MAKE) cluster-down
	$(MAKE) cluster-up HOSTS=3
	$(BIN)/pytest -q -m 'hosts$(if $(SLOW),, and not slow)' tests/cluster; status=$$?; $(MAKE) cluster-down; exit $$status

test-outages: $(VENV)/installed-test ## Kill nodes and daemons under chains there
	$(MAKE) cluster-up NODES=3
	$(BIN)/pytest -q -m alone tests/cluster

test-kerberos: $(VENV)/installed-test $(VENV)/installed-spark ## Restart the cluster with Kerberos, and test on it (needs MIT's KDC)
	$(MAKE) cluster-down
	$(MAKE) cluster-up KERBEROS=1
	$(BIN)/pytest -q -n 2 -m kerberos tests/cluster; status=$$?; $(MAKE) cluster-down; exit $$status

test-emr: $(VENV)/installed-test $(VENV)/installed-spark ## Restart the cluster as one m5.xlarge, and run EMR's steps on it (SLOW=1 for more)
	$(MAKE) cluster-down
	$(MAKE) cluster-up NODES=1
	$(BIN)/pytest -q -m 'emr$(if $(SLOW),, and not slow)' tests/runners/emr; status=$$?; $(MAKE) cluster-down; exit $$status

test-services: $(VENV)/installed-test $(VENV)/installed-browser services-up ## Test the exports and the report (needs Chromium)
	$(BIN)/pytest -q -m services tests/services; status=$$?; $(MAKE) services-down; exit $$status

build/encoder: $(VENV)/installed-finetune
	$(BIN)/hf download --quiet --local-dir $@ sentence-transformers/all-MiniLM-L6-v2 \
		config.json model.safetensors tokenizer.json tokenizer_config.json
	@touch $@

test-finetune: $(VENV)/installed-test build/encoder ## Fine-tune a small encoder for a few steps (installs PyTorch)
	$(BIN)/pytest -q -m finetune tests/stance

services-up: ## Start Kafka and Cassandra on this machine (needs a JDK and Maven)
	@$(PYTHON) -m tests.services.servers up

services-down: ## Stop them
	@$(PYTHON) -m tests.services.servers down

lint: $(VENV)/installed-lint $(VENV)/installed-test ## Run ruff, mypy and the check of the layers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

data: ## Download SNAP graphs into data/downloads (GRAPHS="wiki-Vote facebook")
	@$(PYTHON) data/download.py $(GRAPHS) $(ARGS)

bench: $(VENV)/installed-test ## Measure against the peers (SUITE=graphx)
	$(BIN)/pip install --quiet --requirement benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(SUITE) $(ARGS)

cluster-up: ## Start HDFS and YARN on this machine (NODES=3, HOSTS=3, KERBEROS=1; needs a JDK and Maven)
	@$(PYTHON) -m hadoop_conf.cluster up $(if $(NODES),--nodes $(NODES)) $(if $(HOSTS),--hosts $(HOSTS)) $(if $(KERBEROS),--kerberos)

cluster-status: ## Show the cluster's daemons
	@$(PYTHON) -m hadoop_conf.cluster status

cluster-down: ## Stop the cluster; its HDFS data is kept
	@$(PYTHON) -m hadoop_conf.cluster down

clean: ## Remove the environment and build files
	rm -rf .venv build dist *.egg-info
