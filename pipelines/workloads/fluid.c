/* Particles in a mesh: scatter, multigrid relaxation, gather, and short-range forces, on meshes
 * that fit the caches and that do not. Double precision. Usage: fluid SCALE */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SIDE = 513, PARTICLES = 24000, NEIGHBOURS = 12 };

typedef struct {
    double x, y, vx, vy;
} Particle;

static Particle particles[PARTICLES];
/* Each coarser mesh lies after the finer one. */
static double potential[2 * MAX_SIDE * MAX_SIDE], density[2 * MAX_SIDE * MAX_SIDE];

static int cell_of(const Particle *particle, int side)
{
    return (1 + (int)(particle->y * (side - 3))) * side + 1 + (int)(particle->x * (side - 3));
}

static double around(const double *field, int at, int side)
{
    return field[at - 1] + field[at + 1] + field[at - side] + field[at + side];
}

static void relax(double *field, const double *source, int side)
{
    for (int row = 1; row < side - 1; row++)
        for (int at = row * side + 1; at < (row + 1) * side - 1; at++)
            field[at] = (around(field, at, side) + source[at]) / 4;
}

static void solve(double *field, double *source, int side)
{
    int half = side / 2 + 1;
    double *coarse_field = field + side * side, *coarse_source = source + side * side;
    relax(field, source, side);
    if (side <= 5)
        return;
    memset(coarse_field, 0, sizeof(double) * (size_t)(half * half));
    for (int row = 1; row < half - 1; row++)
        for (int column = 1; column < half - 1; column++) {
            int at = 2 * (row * side + column);
            coarse_source[row * half + column] =
                source[at] + around(field, at, side) - 4 * field[at];
        }
    solve(coarse_field, coarse_source, half);
    for (int row = 1; row < side - 1; row++)
        for (int column = 1; column < side - 1; column++)
            field[row * side + column] += coarse_field[row / 2 * half + column / 2];
    relax(field, source, side);
}

static void repel(Particle *particle)
{
    for (const Particle *other = particle - NEIGHBOURS; other < particle; other++) {
        double dx = particle->x - other->x, dy = particle->y - other->y;
        double square = dx * dx + dy * dy + 1e-3;
        if (square < 0.25) {
            particle->vx += 1e-6 * dx / (square * sqrt(square));
            particle->vy += 1e-6 * dy / (square * sqrt(square));
        }
    }
}

static void step(int side)
{
    memset(density, 0, sizeof(double) * (size_t)(side * side));
    memset(potential, 0, sizeof(double) * (size_t)(side * side));
    for (int i = 0; i < PARTICLES; i++)
        density[cell_of(&particles[i], side)] += 1e-4;
    solve(potential, density, side);
    for (int i = NEIGHBOURS; i < PARTICLES; i++)
        repel(&particles[i]);
    for (Particle *particle = particles; particle < particles + PARTICLES; particle++) {
        int at = cell_of(particle, side);
        particle->vx += potential[at + 1] - potential[at - 1];
        particle->vy += potential[at + side] - potential[at - side];
        particle->x = fmod(fabs(particle->x + particle->vx), 1);
        particle->y = fmod(fabs(particle->y + particle->vy), 1);
    }
}

int main(int argc, char **argv)
{
    static const int sides[] = {65, 513, 129, 257, 513};
    srand48(1);
    for (int i = 0; i < PARTICLES; i++) {
        particles[i].x = drand48();
        particles[i].y = drand48();
    }
    for (int round = 0, scale = argc > 1 ? atoi(argv[1]) : 1; round < scale; round++)
        step(sides[round % 5]);
    double energy = 0;
    for (int i = 0; i < PARTICLES; i++)
        energy += hypot(particles[i].vx, particles[i].vy);
    printf("%.17g\n", energy);
    return 0;
}
