/* Lock contention: transfers between accounts under one mutex, or with "striped", one each. */
#include "team.h"

enum { ACCOUNTS = 1024, TRANSFERS = 20000, CHECK_ROUNDS = 24, LEDGER_ROUNDS = 4 };

static struct Account {
    _Alignas(LINE_BYTES) pthread_mutex_t lock;
    uint64_t balance, ledger;
} accounts[ACCOUNTS];
static int striped;

static uint64_t digest(uint64_t value, int rounds)
{
    while (rounds--)
        value = scramble(value);
    return value;
}

static void post(uint64_t number, uint64_t amount)
{
    pthread_mutex_t *lock = &accounts[striped ? number : 0].lock;
    pthread_mutex_lock(lock);
    accounts[number].balance += amount;
    accounts[number].ledger ^= digest(amount, LEDGER_ROUNDS);
    pthread_mutex_unlock(lock);
}

static void *work(void *argument)
{
    long thread = *(long *)argument, end = share_start(scale * TRANSFERS, thread + 1);
    for (long i = share_start(scale * TRANSFERS, thread); i < end; i++) {
        uint64_t order = digest((uint64_t)i, CHECK_ROUNDS), amount = order >> 48;
        post(order % ACCOUNTS, -amount);
        post(order / ACCOUNTS % ACCOUNTS, amount);
    }
    return NULL;
}

int main(int argc, char **argv)
{
    striped = team_parse(argc, argv, "striped");
    for (int i = 0; i < ACCOUNTS; i++)
        pthread_mutex_init(&accounts[i].lock, NULL);
    team_run(work);
    uint64_t checksum = 0;
    for (int i = 0; i < ACCOUNTS; i++)
        checksum = scramble(checksum + accounts[i].balance) ^ accounts[i].ledger;
    printf("%llu\n", (unsigned long long)checksum);
    return 0;
}
