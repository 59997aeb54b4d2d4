# Run by `sam build`. The handlers go in a layer, and each function's own package is empty.

SITE = $(ARTIFACTS_DIR)/python

build-HandlersLayer:
	mkdir -p "$(SITE)"
	cp -R . "$(SITE)/functions"
	rm "$(SITE)/functions/Makefile"
	find "$(SITE)" -name __pycache__ -prune -exec rm -rf {} +
# As for the core layer, which says so when it cannot.
	@if python3.13 -c '' 2>/dev/null; then \
		python3.13 -m compileall -q --invalidation-mode unchecked-hash -d /opt/python "$(SITE)"; \
	fi

build-%Function:
	echo "This function's code is in its layers." > "$(ARTIFACTS_DIR)/README"
