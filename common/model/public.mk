# What other people's code builds against: the headers of pipelines/include, and the table's library.

TEST_PACKAGES += pkg-config
TABLE_LIBRARY := $(BUILD)/lib/libphasekit-table.a
TABLE_PACKAGE := $(BUILD)/lib/pkgconfig/phasekit-table.pc
LIBRARY_FILES := $(TABLE_LIBRARY) $(TABLE_PACKAGE)
all: $(LIBRARY_FILES)

$(BUILD)/obj/common/model/table/public.o: LANGUAGE += -Ipipelines/include
$(BUILD)/obj/common/model/plugin/%.o: LANGUAGE += -Ipipelines/include
tidy/common/model/% tidy/pipelines/examples/%: LANGUAGE += -Ipipelines/include

# Plug-ins call the table, and are compiled against the headers beside the tool.
$(BUILD)/bin/detail-run: private LINK += '-Wl,--export-dynamic-symbol=phasekit_*'
$(BUILD)/bin/detail-run $(TABLE_PACKAGE): | $(BUILD)/include
LDLIBS += -ldl

$(BUILD)/include:
	@mkdir -p $(@D)
	@ln -sfnr pipelines/include $@

# A library must not end its caller, so it allocates plainly. Only its public names stay global.
$(TABLE_LIBRARY): $(wildcard common/model/table/*.[ch]) pipelines/include/phasekit_table.h | $(BUILD)/packages-checked
	@mkdir -p $(@D) $(BUILD)/obj && rm -f $@
	$(call brief,CC,$@)$(CC) $(LANGUAGE) -Ipipelines/include $(CPPFLAGS) $(WARNINGS) $(CFLAGS) -fPIC \
		-fno-lto -Dxcalloc_aligned=calloc -r -nostdlib $(filter %.c,$^) -o $(BUILD)/obj/phasekit-table.o
	@$$($(CC) -print-prog-name=objcopy) -w --keep-global-symbol='phasekit_*' $(BUILD)/obj/phasekit-table.o
	@$(AR) qcs $@ $(BUILD)/obj/phasekit-table.o

$(TABLE_PACKAGE): common/base/options.h
	@mkdir -p $(@D)
	@printf '%s\n' 'prefix=$${pcfiledir}/../..' 'Name: phasekit-table' \
		'Description: Simulated tables that know which entries are warm' 'Version: $(VERSION)' \
		'Cflags: -I$${prefix}/include' 'Libs: -L$${prefix}/lib -lphasekit-table' >$@
