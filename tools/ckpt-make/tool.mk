# To see that a replay touches no host file.
TEST_PACKAGES += strace
