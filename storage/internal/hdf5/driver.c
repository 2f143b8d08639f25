// A file driver whose bytes are Go's. One file is open at a time, so its state is static.
#include "_cgo_export.h"

static haddr_t allocated, length;

static H5FD_t *open_file(const char *name, unsigned flags, hid_t fapl, haddr_t limit) {
	allocated = 0;
	return calloc(1, sizeof(H5FD_t));
}

static herr_t close_file(H5FD_t *file) {
	free(file);
	return 0;
}

// The features of libhdf5's own drivers, so that a file is laid out as they would have it.
static herr_t query(const H5FD_t *file, unsigned long *features) {
	*features = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_ACCUMULATE_METADATA | H5FD_FEAT_DATA_SIEVE | H5FD_FEAT_AGGREGATE_SMALLDATA;
	return 0;
}

static haddr_t get_allocated(const H5FD_t *file, H5FD_mem_t type) { return allocated; }
static haddr_t get_length(const H5FD_t *file, H5FD_mem_t type) { return length; }

static herr_t set_allocated(H5FD_t *file, H5FD_mem_t type, haddr_t end) {
	allocated = end;
	return 0;
}

static herr_t read_bytes(H5FD_t *file, H5FD_mem_t type, hid_t dxpl, haddr_t at, size_t size, void *into) {
	return fsRead(into, size, at);
}

static herr_t write_bytes(H5FD_t *file, H5FD_mem_t type, hid_t dxpl, haddr_t at, size_t size, const void *from) {
	fsWrite((void *)from, size, at);
	length = at + size > length ? at + size : length;
	return 0;
}

static herr_t truncate_file(H5FD_t *file, hid_t dxpl, hbool_t closing) {
	length = allocated;
	return 0;
}

static const H5FD_class_t driver = {
#ifdef H5FD_CLASS_VERSION // from 1.14
	.version = H5FD_CLASS_VERSION,
	.value = 511, // 256 to 511 are not given out
#endif
	.name = "fermisea",
	.maxaddr = (haddr_t)1 << 62,
	.fc_degree = H5F_CLOSE_WEAK,
	.open = open_file,
	.close = close_file,
	.query = query,
	.get_eoa = get_allocated,
	.set_eoa = set_allocated,
	.get_eof = get_length,
	.read = read_bytes,
	.write = write_bytes,
	.truncate = truncate_file,
	.fl_map = H5FD_FLMAP_DICHOTOMY,
};

herr_t fs_use_driver(hid_t fapl, haddr_t size) {
	static hid_t id = -1;
	if (id < 0) {
		id = H5FDregister(&driver);
	}
	length = size;
	return H5Pset_driver(fapl, id, NULL);
}

haddr_t fs_length(void) { return length; }
