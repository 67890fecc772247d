export type Species = 'cat' | 'dog' | 'fish'

export interface Pet {
  /** @integer */
  id: number
  /**
   * @minLength 1
   * @example "Biscuit"
   */
  name: string
  species: Species
  /** When the pet came to the shop. */
  arrived: Date
}

export type NewPet = Pick<Pet, 'name' | 'species'>

export interface Visit {
  /** @format date */
  day: string
  /** @maxLength 200 */
  note?: string
}
