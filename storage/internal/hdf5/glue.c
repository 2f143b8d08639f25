#include "glue.h"

#include <stdio.h>
#include <string.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

void fs_tune_allocator(void) {
#ifdef __GLIBC__
	mallopt(M_ARENA_MAX, 1); // calls come from many threads, but one at a time
	mallopt(M_MMAP_THRESHOLD, 32 << 20);
	mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

static void *image;
static size_t image_capacity;

static void *lend(size_t size, H5FD_file_image_op_t op, void *user) { return image; }
static void *skip_copy(void *dst, const void *src, size_t size, H5FD_file_image_op_t op, void *user) { return dst; }
static herr_t keep(void *data, H5FD_file_image_op_t op, void *user) { return 0; }

static void *grow(void *data, size_t size, H5FD_file_image_op_t op, void *user) {
	void *grown = realloc(data, size);
	if (grown != NULL) {
		image = grown;
		image_capacity = size;
	}
	return grown;
}

herr_t fs_use_image(hid_t fapl, void *data, size_t size) {
	H5FD_file_image_callbacks_t reading = {.image_malloc = lend, .image_memcpy = skip_copy, .image_free = keep};
	H5FD_file_image_callbacks_t writing = {.image_realloc = grow, .image_free = keep};
	image = data;
	image_capacity = 0;
	if (H5Pset_fapl_core(fapl, size, 0) < 0 || H5Pset_file_image_callbacks(fapl, data ? &reading : &writing) < 0) {
		return -1;
	}
	return data ? H5Pset_file_image(fapl, data, size) : 0;
}

void *fs_take_image(size_t *capacity) {
	void *taken = image;
	*capacity = image_capacity;
	image = NULL;
	return taken;
}

static char message[512];

static herr_t note_innermost(unsigned depth, const H5E_error2_t *error, void *user) {
	if (depth == 0) {
		snprintf(message, sizeof message, "%s: %s", error->func_name, error->desc);
	}
	return 0;
}

const char *fs_error(void) {
	strcpy(message, "no cause given");
	H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note_innermost, NULL);
	return message;
}

// write_list writes n elements as an attribute, and closes their type.
static herr_t write_list(hid_t object, const char *name, hid_t type, hsize_t n, const void *data) {
	hid_t space = H5Screate_simple(1, &n, NULL);
	hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
	herr_t status = H5Awrite(attribute, type, data);
	H5Aclose(attribute);
	H5Sclose(space);
	H5Tclose(type);
	return status;
}

herr_t fs_list_dimensions(hid_t array, hobj_ref_t *scales, size_t rank) {
	hvl_t lists[H5S_MAX_RANK];
	for (size_t i = 0; i < rank; i++) {
		lists[i] = (hvl_t){.len = 1, .p = &scales[i]};
	}
	return write_list(array, "DIMENSION_LIST", H5Tvlen_create(H5T_STD_REF_OBJ), rank, lists);
}

herr_t fs_list_users(hid_t scale, const hobj_ref_t *arrays, const int *dimensions, size_t n) {
	struct user {
		hobj_ref_t dataset;
		int dimension;
	} *users = calloc(n, sizeof *users); // zeroed, because the padding reaches the file
	if (users == NULL) {
		return -1;
	}
	for (size_t i = 0; i < n; i++) {
		users[i].dataset = arrays[i];
		users[i].dimension = dimensions[i];
	}
	hid_t type = H5Tcreate(H5T_COMPOUND, sizeof *users);
	H5Tinsert(type, "dataset", HOFFSET(struct user, dataset), H5T_STD_REF_OBJ);
	H5Tinsert(type, "dimension", HOFFSET(struct user, dimension), H5T_NATIVE_INT);
	herr_t status = write_list(scale, "REFERENCE_LIST", type, n, users);
	free(users);
	return status;
}
