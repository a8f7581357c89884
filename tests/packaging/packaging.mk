test-packaging: build/guests/seasons ## run the main job from a clone, the tarball and the package
	@tests/harness/run tests/packaging/packaging.bats

.PHONY: test-packaging
