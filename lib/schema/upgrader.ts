// The build writes the library's code in the place of this file.
export { upgradeFromTwoToThree } from '@scalar/openapi-upgrader/2.0-to-3.0'
