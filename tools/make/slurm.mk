.PHONY: test-slurm

# The test is built first, because the cluster's namespace has no network.
test-slurm:
	go test -c -o bin/process.test ./tools/processtest
	tools/scripts/with-slurm bin/process.test -test.run TestSlurm -test.v -test.timeout 8m
