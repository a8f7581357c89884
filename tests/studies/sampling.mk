# The host programs of the sampling study.

EXTRA_PACKAGES += xz-utils bzip2 zstd sqlite3 bc lua5.4 mawk python3
