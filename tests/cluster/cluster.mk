EXTRA_PACKAGES += parallel rsync openssh-client openssh-server munge slurmctld slurmd slurm-client

test-cluster: all build/guests/seasons ## test dispatch on a real sshd and Slurm, on loopback (as root)
	@pipelines/setup/need parallel:parallel rsync:rsync /usr/sbin/sshd:openssh-server \
		/usr/sbin/munged:munge /usr/sbin/slurmctld:slurmctld /usr/sbin/slurmd:slurmd sbatch:slurm-client
	@$(TEST_ENVIRONMENT) tests/harness/run tests/cluster/dispatch.bats

.PHONY: test-cluster
