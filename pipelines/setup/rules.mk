# Installing and packaging.

PREFIX ?= /usr/local
DEB_MAINTAINER ?= phasekit maintainers <root@localhost>
EXTRA_PACKAGES += git dpkg-dev
VERSION = $(shell sed -n 's/^\#define PHASEKIT_VERSION "\(.*\)"/\1/p' common/base/options.h)
shell_quote = '$(subst ','\'',$(1))'
installer = pipelines/setup/install $(1) $(call shell_quote,$(2)) $(BUILD) $(PROGRAMS) $(LIBEXEC_FILES) \
	$(LIBRARY_FILES)

install: all ## install under DESTDIR and PREFIX (/usr/local)
	@$(call installer,add,$(DESTDIR)$(PREFIX))

uninstall: ## remove what install put there
	@$(call installer,remove,$(DESTDIR)$(PREFIX))

dist: ## make a source tarball in build
	@pipelines/setup/make-tarball phasekit-$(VERSION) $(BUILD)

deb: all ## make a Debian package in build
	@pipelines/setup/need dpkg-shlibdeps:dpkg-dev
	@rm -rf $(BUILD)/deb
	@$(call installer,add,$(BUILD)/deb/usr)
	@pipelines/setup/make-deb $(BUILD)/deb $(VERSION) $(call shell_quote,$(DEB_MAINTAINER)) $(BUILD)

.PHONY: install uninstall dist deb
