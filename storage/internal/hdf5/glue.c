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

static herr_t count_one(hid_t object, const char *name, const H5A_info_t *info, void *count) {
	++*(int *)count;
	return 0;
}

int fs_count_attributes(hid_t object) {
	int count = 0;
	return H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, count_one, &count) < 0 ? -1 : count;
}

// A reference is the address of the object's header.
herr_t fs_reference(hid_t object, hobj_ref_t *reference) {
#if H5_VERSION_GE(1, 12, 0)
	H5O_info2_t info;
	return H5Oget_info3(object, &info, H5O_INFO_BASIC) < 0 ? -1 : H5VLnative_token_to_addr(object, info.token, reference);
#else
	return H5Rcreate(reference, object, ".", H5R_OBJECT, -1);
#endif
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

int fs_is_link(hid_t group, const char *path) {
	H5L_info_t link;
	return H5Lget_info(group, path, &link, H5P_DEFAULT) >= 0 && link.type == H5L_TYPE_HARD;
}

int fs_holds_numbers(hid_t array) {
	hid_t type = H5Dget_type(array), creation = H5Dget_create_plist(array);
	H5T_class_t class = H5Tget_class(type);
	int holds = (class == H5T_INTEGER || class == H5T_FLOAT) && H5Pget_layout(creation) != H5D_VIRTUAL &&
	            H5Pget_external_count(creation) == 0;
	H5Pclose(creation);
	H5Tclose(type);
	return holds;
}

void fs_axis_name(hid_t array, int dimension, char *name, size_t size)
{
    hvl_t lists[H5S_MAX_RANK];
    *name = 0;
    if (H5Aexists(array, "DIMENSION_LIST") <= 0)
        return;
    hid_t attribute = H5Aopen(array, "DIMENSION_LIST", H5P_DEFAULT), space = H5Aget_space(attribute);
    hid_t type = H5Tvlen_create(H5T_STD_REF_OBJ);
    hssize_t rank = H5Sget_simple_extent_npoints(space);
    if (dimension < rank && rank <= H5S_MAX_RANK && H5Aread(attribute, type, lists) >= 0) {
        if (lists[dimension].len > 0 && H5Rget_name(array, H5R_OBJECT, lists[dimension].p, name, size) < 0)
            *name = 0;
        for (int i = 0; i < rank; i++)
            H5free_memory(lists[i].p);
    }
    H5Tclose(type), H5Sclose(space), H5Aclose(attribute);
}

void fs_text_attribute(hid_t object, const char *name, char *text, size_t size)
{
    memset(text, 0, size);
    if (H5Aexists(object, name) <= 0)
        return;
    hid_t attribute = H5Aopen(object, name, H5P_DEFAULT), space = H5Aget_space(attribute), type = H5Aget_type(attribute);
    char *own = NULL;
    if (H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1) {
        if (H5Tis_variable_str(type) <= 0 && H5Tget_size(type) < size)
            H5Aread(attribute, type, text);
        else if (H5Tis_variable_str(type) > 0 && H5Aread(attribute, type, &own) >= 0 && own)
            strncpy(text, own, size - 1), H5free_memory(own);
    }
    H5Tclose(type), H5Sclose(space), H5Aclose(attribute);
}
