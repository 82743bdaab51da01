// Stands in for what Windows has, Go's libraries ask for, and Wine 8 lacks.
#include <winsock2.h>
#include <windows.h>
#include <winternl.h>
#include <string.h>

// SystemFunction036 is advapi32's name for RtlGenRandom.
BOOLEAN WINAPI SystemFunction036(PVOID buffer, ULONG size);

// Go's runtime takes its random bytes from here, and does not start without them.
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE buffer, SIZE_T size) {
	return size <= MAXDWORD && SystemFunction036(buffer, (ULONG)size);
}

// Package net opens no UDP socket unless it can turn off SIO_UDP_NETRESET, the report that a packet's
// time to live ran out. Wine makes no such report.
static int WINAPI lenient_ioctl(SOCKET socket, DWORD code, void *in, DWORD in_size, void *out, DWORD out_size,
	DWORD *returned, WSAOVERLAPPED *overlapped, LPWSAOVERLAPPED_COMPLETION_ROUTINE done) {
	if (code == _WSAIOW(IOC_VENDOR, 15)) {
		*returned = 0;
		return 0;
	}
	return WSAIoctl(socket, code, in, in_size, out, out_size, returned, overlapped, done);
}

// os.RemoveAll tries a newer way to delete, and takes the older only if it is refused in Windows' words.
static NTSTATUS NTAPI set_information(HANDLE file, IO_STATUS_BLOCK *result, void *in, ULONG size, FILE_INFORMATION_CLASS class) {
	const NTSTATUS not_implemented = 0xC0000002, invalid_info_class = 0xC0000003;
	NTSTATUS status = NtSetInformationFile(file, result, in, size, class);
	return status == not_implemented ? invalid_info_class : status;
}

// Two MAXDWORDs ask a COM port for whatever has come, or else to wait for the constant. Wine takes them
// for lengths of time, and waits for a full buffer. A short gap between bytes is the nearest that it has.
static BOOL WINAPI set_timeouts(HANDLE port, COMMTIMEOUTS *asked) {
	COMMTIMEOUTS given = *asked;
	if (given.ReadIntervalTimeout == MAXDWORD && given.ReadTotalTimeoutMultiplier == MAXDWORD) {
		given.ReadIntervalTimeout = 2;
		given.ReadTotalTimeoutMultiplier = 0;
	}
	return SetCommTimeouts(port, &given);
}

static FARPROC WINAPI find(HMODULE module, const char *name) {
	if (IS_INTRESOURCE(name)) {
		return GetProcAddress(module, name);
	}
	if (strcmp(name, "SetCommTimeouts") == 0) {
		return (FARPROC)set_timeouts;
	}
	if (strcmp(name, "WSAIoctl") == 0) {
		return (FARPROC)lenient_ioctl;
	}
	if (strcmp(name, "NtSetInformationFile") == 0) {
		return (FARPROC)set_information;
	}
	return GetProcAddress(module, name);
}

// Go finds those functions with GetProcAddress, so find takes its place among the program's imports.
BOOL WINAPI DllMain(HINSTANCE self, DWORD reason, void *reserved) {
	if (reason != DLL_PROCESS_ATTACH) {
		return TRUE;
	}
	char *program = (char *)GetModuleHandleA(NULL);
	IMAGE_NT_HEADERS *headers = (void *)(program + ((IMAGE_DOS_HEADER *)program)->e_lfanew);
	IMAGE_IMPORT_DESCRIPTOR *library = (void *)(program + headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress);
	for (; library->Name; library++) {
		for (void **import = (void *)(program + library->FirstThunk); *import; import++) {
			DWORD before;
			if (*import == (void *)GetProcAddress && VirtualProtect(import, sizeof *import, PAGE_READWRITE, &before)) {
				*import = find;
				VirtualProtect(import, sizeof *import, before, &before);
			}
		}
	}
	return TRUE;
}
